import { Transform } from 'class-transformer';
import { IsNotEmpty, IsString, Matches, MaxLength } from 'class-validator';
import { Holds, IsFilled, IsText, MayBeOmitted } from '../http/field-rules.js';

const IsAddress = () => Matches(/^[^\s@]+@[^\s@]+$/, { message: 'email is invalid' });

// Clients put a username into a URL without encoding it.
const IsPathSegment = () =>
  Matches(/^(?!\.\.?$)[^/\\?#%]*$/, { message: 'username must be usable in a URL: no / \\ ? # %' });

const NullClears = () => Transform(({ value }) => (value === null ? '' : value));

export class Credentials {
  @IsFilled(254) email!: string;
  @IsString() @IsNotEmpty() @MaxLength(1024) password!: string;
}

export class NewUser {
  @IsFilled(100) @IsPathSegment() username!: string;
  @IsFilled(254) @IsAddress() email!: string;
  @IsString() @IsNotEmpty() @MaxLength(1024) password!: string;
}

export class UserChanges {
  @MayBeOmitted() @IsFilled(100) @IsPathSegment() username?: string;
  @MayBeOmitted() @IsFilled(254) @IsAddress() email?: string;
  /** Settings forms send an empty password when it is to stay as it is. */
  @MayBeOmitted() @IsString() @MaxLength(1024) password?: string;
  @MayBeOmitted() @NullClears() @IsText() @MaxLength(10_000) bio?: string;
  @MayBeOmitted() @NullClears() @IsText() @MaxLength(10_000) image?: string;
}

export class LoginBody {
  @Holds(Credentials) user!: Credentials;
}

export class NewUserBody {
  @Holds(NewUser) user!: NewUser;
}

export class UserChangesBody {
  @Holds(UserChanges) user!: UserChanges;
}
